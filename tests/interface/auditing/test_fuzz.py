"""Damaged tables get a result or one line of complaint, and dressed-up ones keep their numbers.

`python -m tests.interface.auditing.test_fuzz COUNT` runs as many rounds as you like.
"""

import io
import random
import re
import sys
from contextlib import suppress
from decimal import Decimal
from functools import partial

from symqueue import InputError, read_column
from symqueue.auditing.files import Options, from_file
from symqueue.auditing.number_formats import displayed
from symqueue.auditing.records import records_in
from tests.interface.auditing.test_files_as_saved import SAVED
from tests.interface.auditing.test_tables_as_printed import PAPER, PRINTED, tabular
from tests.interface.auditing.test_workbooks import rewritten, saved

SAMPLES = [*PRINTED.values(), *(text for text in SAVED.values() if isinstance(text, str)), PAPER.read_text("utf-8")]
PIECES = [
    *"{}$&%#\"'\n\r\t ,;|.-+=^_*()[]±\\/0e\0²٣",
    *(r"\\", r"\multicolumn{3}{c}", r"\multirow{-9}{*}", r"\frac", r"\begin{tabular}", r"\end{tabular}", r"\diagbox"),
    *(r"\def\a{\a\a}\a", r"\label", r"\input", r"\textsuperscript", r"\newcommand", "@{.}", "*{99}{"),
    *("rho=1", r"x\rho", "1e99999", "1/0", "pi", "nan"),
]
FORMATS = [*'0#?.,%;"\\_*/@ ', "E+0", "[<1]", "[>=1e3]", "[=0]", "[Red]", "General", "0.00", "##0", '"-"', "[", "/8"]
DRESSES = ["{}", "${}$", r"\textbf{{{}}}", r"\num{{{}}}", r"$\mathbf{{{}}}^{{*}}$", r"\phantom{{0}}{}\tnote{{1}}"]
ROW_ENDS = ["\\\\\n", r"\\[2pt] \hline ", "\\\\ % 9 & 9 & 9 \\\\\n", r"\tabularnewline \cmidrule(l){2-3}"]


def records(data):
    read = partial(records_in, ("rho", "x"), [None], None, False)
    return from_file(io.BytesIO(data), Options(None, None, None, None), read).found


def read_or_refused(data):
    for read in (records, lambda data: read_column(io.BytesIO(data))):
        try:
            assert read(data)
        except InputError as error:
            assert "\n" not in str(error)


def damage_a_text(generator):
    text = generator.choice(SAMPLES)
    for _ in range(generator.randint(1, 4)):
        start = generator.randrange(len(text) + 1)
        piece = generator.choice([generator.choice(PIECES), "", text[generator.randrange(len(text) + 1) :][:20]])
        text = text[:start] + piece + text[start + generator.choice([0, 0, 1, 8]) :]
    read_or_refused(text.encode())


def damage_a_workbook(generator):
    def formats(sheet):
        sheet["C2"].number_format = "".join(generator.choices(FORMATS, k=5))
        sheet.merge_cells(generator.choice(["A2:A3", "A1:B1", "B2:D9", "E5:F6"]))

    book = saved([["rho", "x", "y"], [0.5, 1, 0.3033], [0.5, 2, 0]], formats)
    old = generator.choice([b'r="2"', b't="n"', b"<v>0.5", b'ref="', b"</row>"])
    new = old[: generator.randrange(len(old) + 1)] + generator.choice(PIECES).encode()
    read_or_refused(rewritten(book, old, generator.choice([old, new])).read())


def format_a_number(generator):
    """Whatever the format, a figure that is shown is the stored number, rounded."""
    number = Decimal(generator.randint(-9999, 9999)).scaleb(generator.randint(-9, 5))
    pattern = "".join(generator.choices(FORMATS, k=generator.randint(1, 7)))
    text = displayed(number, pattern)
    if re.fullmatch(r"-?[\d.]+(e-?\d+)?%?", text) and not re.search(r'["\\\[/]', pattern.replace('"-"', "")):
        with suppress(ArithmeticError):
            figure = Decimal(text.rstrip("%")).scaleb(-2 * ("%" in text))
            assert 2 * abs(figure - number) <= Decimal(1).scaleb(figure.as_tuple().exponent), (number, pattern, text)


def dress_a_table(generator):
    rows = [[f"{generator.uniform(0, 0.9):.{generator.randint(1, 5)}f}" for _ in range(3)] for _ in range(4)]
    order = generator.sample(range(3), 3)
    cells = [[row[index] for index in order] for row in [["rho", "x", "y"], *rows]]
    if generator.random() < 0.5:
        lines = (" & ".join(generator.choice(DRESSES).format(cell) for cell in row) for row in cells[1:])
        text = tabular("".join(line + generator.choice(ROW_ENDS) for line in (" & ".join(cells[0]), *lines)))
    else:
        gaps = generator.choice([[" ", "   ", "  "], ["\t"]])
        lines = ("".join(cell + generator.choice(gaps) for cell in row) for row in cells)
        ends = ["\n", "\r\n\n", " # 9\n", "\n# 9 9 9\n"]
        text = generator.choice(["", "#", "# run 7\n# "]) + "".join(line + generator.choice(ends) for line in lines)
    found = [[*map(float, record.values.values()), str(record.figure)] for record in records(text.encode())]
    assert found == [[float(rho), float(x), y] for rho, x, y in rows], text


def fuzz(seed):
    generator = random.Random(seed)
    for trial in (*[damage_a_text] * 4, *[format_a_number] * 10, dress_a_table, *[damage_a_workbook] * (seed % 4 == 0)):
        trial(generator)


def test_the_readers_survive():
    for seed in range(30):
        fuzz(seed)


if __name__ == "__main__":
    for seed in range(int(sys.argv[1])):
        fuzz(seed)
