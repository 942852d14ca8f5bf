import pytest

from expressions import Repertoire
from ttavs import MarkupError
from ttavs.options import SpeechOptions
from ttavs.text import Reader

REPERTOIRE = Repertoire()


def phrases(text, *, only_signs=True):
    return list(Reader(None, REPERTOIRE, SpeechOptions(framing="body"), only_signs=only_signs).whole([text]))


def signs(text, **options):
    return [signed for phrase in phrases(text, **options) for signed in phrase.signs]


def warnings(text):
    return [warning for phrase in phrases(text) for warning in phrase.warnings]


@pytest.mark.parametrize(
    ("text", "made"),
    [
        ("我们去学校", "我们 去 学校"),
        ("謝謝老師", "谢谢 老师"),
        ("不是", "不 是"),
        ("我爱你", "我 a i 你"),
        ("35", "三十 五"),
        ("15个", "十 五 g e"),
        ("长城", "ch a ng ch e ng"),
        ("西安", "x i a n"),
        ("绿", "l ü"),
        ("去年", "q u n i a n"),
        ("Tom", "t o m"),
        ("ZH ê ü", "zh ê ü"),
        ("lǜ", "l ü"),
        ('<phoneme ph="shan4">单</phoneme>', "sh a n"),
        ('<sign name="thanks"/>我', "谢谢 我"),
    ],
)
def test_words_are_signed_or_spelt(text, made):
    assert [each.sign.letter or each.sign.words[0] for each in signs(text)] == made.split()


def test_a_spelt_word_is_named_but_a_letter_is_no_loss():
    assert warnings("我去北京") == ['There is no sign for "北京", so it is spelt B-E-I-J-I-NG.']
    assert warnings("A，ZH") == []


@pytest.mark.parametrize(
    ("text", "rules"),
    [
        ("你去吗", "question question"),
        ("你去？我去。", "question question - -"),
        ("我不去学校", "- negation negation -"),
        ('我<sign rule="negation">去</sign>学校', "- negation -"),
    ],
)
def test_a_rule_lies_over_its_stretch(text, rules):
    assert ["+".join(rule.name for rule in each.rules) or "-" for each in signs(text)] == rules.split()


def test_in_speech_only_the_words_in_the_tag_are_signed():
    text = '我说<sign>你好，老师</sign>，他说<sign name="thanks">我来了</sign>'
    assert [each.sign.name for each in signs(text, only_signs=False)] == ["你好", "老师", "谢谢"]


def test_a_phrase_is_cut_where_the_hands_would_fall_behind_and_loses_no_word():
    text = "今天我们一起去北京看朋友"
    whole, parts = phrases(text, only_signs=False), phrases(f"<sign>{text}</sign>", only_signs=False)
    assert len(parts) > len(whole) + 2
    assert (
        "".join(word.text for part in parts for word in part.words)
        == "".join(sum((p.written for p in parts), ()))
        == text
    )


@pytest.mark.parametrize(
    ("tag", "message"), [('name="thank"', 'Did you mean "thanks"'), ('rule="ask"', "question, negation")]
)
def test_an_unknown_name_is_an_error(tag, message):
    with pytest.raises(MarkupError, match=message):
        phrases(f"<sign {tag}>好</sign>")


def test_a_heap_of_signs_is_cut_into_phrases_of_bounded_length():
    counts = [len(phrase.signs) for phrase in phrases('<sign name="you"/>' * 1000)]
    assert (sum(counts), max(counts)) == (1000, 150)
