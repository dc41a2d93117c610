"""Keeps users' text from being read as markup, as a formula or as a command to the terminal."""

import re

# Control characters, marks that turn the writing direction, and the undecodable bytes of a file name.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
# An underscore inside a word starts no emphasis, so `time_limit` stays easy to read.
_MARKDOWN = re.compile(r"[\\`*\[\]<>|~$&@#]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.")
# A spreadsheet set up for semicolons starts a new cell after each of them.
_FORMULA = re.compile(r"(^|;)(?=[\s\"]*[=+\-@])")
_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "²": r"\textsuperscript{2}",
        # At the start of a row these would be read as arguments of the line break before it.
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
    }
)


def one_line(text: str) -> str:
    """Spell out what cannot be shown, line breaks included."""
    return _UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def html(text: str) -> str:
    for character, entity in (("&", "&amp;"), ("<", "&lt;"), (">", "&gt;"), ('"', "&quot;")):
        text = text.replace(character, entity)
    return one_line(text)


def markdown(text: str) -> str:
    return _MARKDOWN.sub(r"\\\g<0>", one_line(text))


def latex(text: str) -> str:
    # Quotes get their sides, and the dashes of a flag stay two.
    quoted = re.sub(r'(^|[\s(])"', r"\1``", one_line(text).translate(_LATEX))
    return re.sub("-(?=-)", "-{}", quoted.replace('"', "''"))


def spreadsheet(text: str) -> str:
    """Put an apostrophe before what a spreadsheet would run as a formula."""
    return _FORMULA.sub(r"\1'", one_line(text))
