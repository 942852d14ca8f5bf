"""`ttavs read`"""

import json
from dataclasses import asdict

from ttavs.commands import options
from ttavs.commands.running import warn


def read(
    text: options.Text = None,
    file: options.File = None,
    as_json: options.AsJson = False,
    lexicon: options.LexiconFile = None,
    expressions: options.ExpressionsFile = None,
    encoding: options.Encoding = None,
) -> None:
    """Show how text will be read. Loads no voice."""
    import ttavs

    markup = options.text_from(text, file, encoding)
    with options.showing_place(markup):
        reading = ttavs.read(markup, lexicon=lexicon, expressions=expressions)
    warn(reading.warnings)
    if as_json:
        print(json.dumps(asdict(reading), ensure_ascii=False))
    else:
        print(reading.spoken, " ".join(syllable.pinyin for syllable in reading.syllables), sep="\n")
