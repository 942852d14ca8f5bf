from ttavs import read

AZURE = """<speak version="1.0" xmlns="http://www.w3.org/2001/10/synthesis" xmlns:mstts="urn:mstts" xml:lang="zh-CN">
  <voice name="zh-CN-XiaoxiaoNeural">
    <mstts:express-as style="gentle" styledegree="2">太好了！<bookmark mark="a"/></mstts:express-as>
    <prosody rate="+10.00%" pitch="0%">这句话
    写成了两行。</prosody>
  </voice>
</speak>"""
POLLY = """<speak><amazon:effect name="whispered">很<phoneme alphabet="x-amazon-pinyin" ph="bo2">薄</phoneme>
</amazon:effect><audio src="bell.wav"><desc>铃声</desc>叮</audio></speak>"""


def test_an_azure_document_runs_unchanged(synth):
    speech = synth.synthesize(AZURE)
    assert [(event.name, event.intensity) for event in speech.expressions] == [("friendly", 1)]
    assert [mark.name for mark in speech.marks] == ["a"]
    assert [event.text for event in speech.syllables] == list("太好了这句话写成了两行")
    assert speech.syllables[6].start == speech.syllables[5].end  # the line end is no pause
    assert ["Xiaoxiao" in warning for warning in speech.warnings] == [True]


def test_a_polly_document_runs_unchanged():
    reading = read(POLLY)
    assert [each.pinyin for each in reading.syllables] == ["hen3", "bo2", "ding1"]
    assert len(reading.warnings) == 2


def test_english_words_are_audible_and_move_the_mouth(synth):
    speech = synth.synthesize("用Docker和Kubernetes")
    for word in speech.words[1::2]:
        assert speech.audio[int(word.start * 24_000) : int(word.end * 24_000)].std() > 0.02
        assert speech.faps[int(word.start * 30) : int(word.end * 30), 2].max() > 100
    assert [word.text for word in speech.words[1::2]] == ["Docker", "Kubernetes"]
