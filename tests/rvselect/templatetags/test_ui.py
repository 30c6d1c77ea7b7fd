import pytest
from django.template import Context, Template


def rendered(source, **context):
    return Template("{% load ui %}" + source).render(Context(context)).replace("\u00a0", " ")


@pytest.mark.parametrize(
    ("share", "text"),
    [
        (0.634, "63 %"),
        (1.0, "100 %"),
        (1.002, "100.2 %"),
        (0.9996, "99.96 %"),
        (9.5, "950 %"),
        (250.0, "over 1000 %"),
        (None, "–"),
    ],
)
def test_a_percentage_never_rounds_onto_the_limit(share, text):
    assert rendered("{{ share|percent }}", share=share) == text


def test_a_missing_figure_is_a_dash():
    assert rendered("{{ x|figure }} {{ missing|figure }} {{ x|figure:3 }}", x=348.8612) == "348.9 – 349"


def test_a_mark_has_a_word_and_escapes_it():
    assert rendered('{% mark "failed" %}') == '<span class="mark fail">Failed</span>'
    assert rendered("{% mark status %}", status="<i>") == '<span class="mark info">&lt;i&gt;</span>'


@pytest.mark.parametrize(
    ("used", "tone", "width"), [(1.0, "pass", "80.0"), (3.0, "fail", "100.0"), (None, "unknown", "0.0")]
)
def test_a_full_bar_ends_at_the_tick(used, tone, width):
    bar = rendered("{% bar used %}", used=used)
    assert f'class="bar {tone}"' in bar
    assert f'class="fill" y="25%" width="{width}%"' in bar
    assert 'x1="80%"' in bar
