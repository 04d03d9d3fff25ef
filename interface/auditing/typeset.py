"""What a cell of a LaTeX table prints. An unknown command stays in the text, so a number that holds one is refused."""

import re
import unicodedata
from dataclasses import dataclass

from symqueue.auditing.pages import MAX_COLUMNS, trimmed
from symqueue.proofreading.tokens import PARAGRAPH, Stream, Token, joined

_SILENT = {
    "": """textbf textit textsl textsf texttt textrm textsc textup textnormal text emph underline uline mathbf mathit
        mathrm mathsf mathtt mathbb mathcal mathnormal operatorname bm boldsymbol pmb boldmath bf it rm sf tt sl sc em
        bfseries itshape mdseries normalfont tiny scriptsize footnotesize small normalsize large displaystyle textstyle
        scriptstyle mbox hbox fbox boxed hl llap rlap smash centering raggedleft raggedright arraybackslash hfil hfill
        strut mathstrut robustify left right big Big bigl bigr hline hdashline firsthline lasthline morecmidrules
        endhead endfirsthead endfoot endlastfoot newpage ! / ( )""",
    "o": """toprule midrule bottomrule addlinespace footnotemark bigstrut pagebreak nopagebreak makecell thead
        shortstack num tablenum si unit""",
    "a": """cline hhline noalign phantom hphantom vphantom label tnote footref tnotex extracolsep Xhline cdashline
        arrayrulecolor""",
    "*oa": "hspace vspace caption footnote tablefootnote color cellcolor colorbox rotatebox parbox",
    "oaoo": "rowcolor",
    "aoo": "raisebox",
    "oo": "makebox",
    "oaa": "rule",
    "aaa": "specialrule",
    "o(a": "cmidrule",
}
"""Commands that print nothing themselves, by what they take that is not printed: a star, options and arguments."""

_SKIPPED = {f"\\{name}": takes for takes, names in _SILENT.items() for name in names.split()}
_SIGNS = {
    " ": r"\, \; \: \quad \qquad \enspace \thinspace",
    "\n": r"\\ \newline \par",
    "±": r"\pm \textpm",
    "×": r"\times \texttimes",
    "·": r"\cdot",
    "∞": r"\infty",
    "%": r"\%",
    "&": r"\&",
    "_": r"\_",
    "#": r"\#",
    "–": r"\textendash \textminus",
    "—": r"\textemdash",
    "…": r"\dots \ldots \cdots \vdots \ddots",
    "*": r"\ast \star \textasteriskcentered",
    "†": r"\dag \dagger \textdagger",
    "‡": r"\ddag \ddagger \textdaggerdbl",
    "§": r"\S",
    " \\ ": r"\backslash \textbackslash \setminus",
}
_PRINTED = {command: sign for sign, commands in _SIGNS.items() for command in commands.split()}
_PRINTED |= {"~": " ", "\\ ": " ", "\\\n": " ", PARAGRAPH: " ", "{": "", "}": "", "$": ""}
_FRACTIONS = (r"\frac", r"\tfrac", r"\dfrac", r"\nicefrac", r"\sfrac")
_CORNERS = (r"\diagbox", r"\backslashbox", r"\slashbox")
_MOST_NESTED = 20
_MARK = r"\(?[a-h*†‡§,]+\)?"
_MARKS_OF_A_NUMBER = re.compile(rf"(?<=[\d%)]) ?(?:\^{_MARK}|[*†‡§])+(?= ?±|$)")


@dataclass(eq=False)
class Printed:
    text: str = ""
    columns: int = 1
    rows: int = 1
    """Negative if it reaches upwards."""
    has_own_format: bool = False
    """Whether it sets aside that of its column."""


def printed(tokens: list[Token]) -> Printed:
    if sum(token.text in (*_FRACTIONS, *_CORNERS, "^", r"\textsuperscript") for token in tokens) > _MOST_NESTED:
        return Printed("(a long formula)")
    cell, stream, parts, is_math, previous = Printed(), Stream(tokens), list[str](), False, ""
    while stream:
        token = stream.take()
        word = token.text
        is_math ^= word == "$"
        if word in _SKIPPED:
            _skip(stream, _SKIPPED[word])
        elif word == r"\multicolumn":
            cell.columns, cell.has_own_format = max(_count(stream), 1), True
            _skip(stream, "a")
        elif word in (r"\multirow", r"\multirowcell", r"\multirowthead"):
            _skip(stream, "o")
            cell.rows = _count(stream)
            _skip(stream, "oao" if word == r"\multirow" else "o")
        elif word in _FRACTIONS:
            above, below = (_grouped(token, stream.argument()) for _ in range(2))
            parts.append(" " * "".join(parts[-9:])[-1:].isdigit())  # 1½ is not 11/2
            stream.put_back([*above, token._replace(text="/"), *below, token._replace(text=" ")])
        elif word in _CORNERS:
            is_turned = "dir" in joined(stream.option() or []) or word == r"\slashbox"
            stream.option()
            stream.put_back([*stream.argument(), token._replace(text="/" if is_turned else r"\backslash")])
        elif word == r"\textsuperscript" or (word == "^" and previous == "$" and is_math):
            raised = stream.argument()  # with nothing under it, so perhaps the mark of a footnote
            signs = "".join(_PRINTED.get(part.text, part.text) for part in raised if part.text not in _SKIPPED)
            if not re.fullmatch(_MARK, signs) or "".join(parts[-9:]).strip() == "10":
                parts.append("^")
                stream.put_back(raised)
        else:
            parts.append(_PRINTED.get(word, _greek(word)))
        previous = previous if word in "{}" else word
    cell.text = _tidied("".join(parts))
    return cell


def _skip(stream: Stream, takes: str) -> None:
    for kind in takes:
        if kind == "a":
            stream.argument()
        elif kind == "o":
            stream.option()
        elif stream.takes(kind) and kind == "(":
            stream.until(")")


def _count(stream: Stream) -> int:
    found = re.fullmatch(r"(-?\d{1,6})(\.\d*)?", joined(stream.argument()).strip())
    return min(int(found[1]), MAX_COLUMNS) if found else 1


def _grouped(token: Token, tokens: list[Token]) -> list[Token]:
    is_whole = re.fullmatch(r"-?\d+", joined(tokens))
    return tokens if is_whole else [token._replace(text="("), *tokens, token._replace(text=")")]


def _greek(word: str) -> str:
    name = word.removeprefix("\\").removeprefix("var").replace("ambda", "amda")
    try:
        case = "CAPITAL" if name[:1].isupper() else "SMALL"
        return unicodedata.lookup(f"GREEK {case} LETTER {name.upper()}") if word[0] == "\\" else word
    except KeyError:
        return word


def _tidied(text: str) -> str:
    text = re.sub(r"(?<=\d) ?\n ?(?=\d)", "; ", re.sub(" +", " ", text))  # two lines are not one grouped number
    text = re.sub(r" ?\^ ?([+-]?) ?", r"^\1", " ".join(trimmed(text).split())).replace("---", "—").replace("--", "–")
    if not re.match(r"[-–(+ ]*\.?\d", text) or re.search(r"(^|[ ×·])10\^[a-h]", text):
        return text
    text = re.sub(r"^10\^(?=[+-]?\d+$)", "1e", _MARKS_OF_A_NUMBER.sub("", text[:1000]) + text[1000:])
    text = re.sub(r"(?<=\d) ?[_^] ?±", " ±", text)  # a margin in small print
    # For siunitx, the power in 5.2 +- 1.1e-3 belongs to both numbers.
    return re.sub(r"^([-\d. ]+(?:±|\+-)[\d. ]+)[eEdD]", r"\1×10^", text)
