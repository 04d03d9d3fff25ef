import math

import pytest

from symqueue import InputError, table

pytest.importorskip("matplotlib")


def test_each_combination_is_a_curve_and_a_failure_is_a_gap():
    figure = table({"y": "a/(x - 2)"}, x="3,1,2", a="1,2", enclose=True).plot()
    (frame,) = figure.axes
    assert [text.get_text() for text in figure.legends[0].get_texts()] == ["a = 1", "a = 2"]
    assert list(frame.lines[1].get_xdata()) == [1, 2, 3]
    assert list(frame.lines[1].get_ydata()) == pytest.approx([-2, math.nan, 2], nan_ok=True)
    assert (frame.get_xlabel(), frame.get_title(), frame.get_yscale()) == ("x", "y", "linear")


def test_tails_are_drawn_on_a_logarithmic_scale_even_past_the_doubles():
    assert table("exp(-x)", x="0:20").plot().axes[0].get_yscale() == "log"
    (frame,) = table("10^-x", x="0,500,1000").plot().axes
    assert list(frame.lines[0].get_ydata()) == pytest.approx([0, -500, -1000])
    assert frame.get_ylabel() == "log10 of value"


def test_labels_stay_text_and_the_file_is_a_picture(tmp_path):
    figure = table({r"$\nosuch$": "x", "_hidden": "2*x"}, x="1,2").plot(tmp_path / "a.svg")
    assert "_hidden" in (tmp_path / "a.svg").read_text()
    assert figure._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("values", "name", "cause"),
    [
        ({"x": "1,2", "a": 1}, "a.txt", "must end with"),
        ({"x": 1, "a": 1}, "a.png", "two values"),
        ({"x": "1,2"}, "a.png", "needs numbers"),
        ({"x": "1:41", "a": "1:41"}, "a.png", "41 curves"),
    ],
)
def test_what_cannot_be_drawn_is_refused(tmp_path, values, name, cause):
    with pytest.raises(InputError, match=cause):
        table("a*x", values).plot(tmp_path / name)
    assert not list(tmp_path.iterdir())
