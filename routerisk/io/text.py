"""This module opens files, and decodes text and TOML however they were saved."""

import codecs
import hashlib
import re
import tomllib
import unicodedata
from contextlib import suppress
from pathlib import Path
from typing import Any

from routerisk.errors import InputError
from routerisk.io.code_pages import choose_code_page, usual_name
from routerisk.io.limits import MOST_TOML_BYTES, require_size
from routerisk.io.reading import current_reading, known_encoding

# The mark of UTF-32 begins with that of UTF-16, so it is tried first.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BYTES_THAT_TELL_UTF_16 = 4000
_FEWEST_ZEROS = 4
_CONTROL_CHARACTER = re.compile("[\x01-\x08\x0e-\x19]")
_CODE_FENCE = re.compile(r"```\w*(\n.*\n)```\s*", re.DOTALL)
_ENCODING_KEY = re.compile(rb"""^[ \t]*encoding[ \t]*=[ \t]*["']([\w-]{1,40})["']""", re.MULTILINE)
# Under any other key, only a name with a file's ending is taken as a path.
_PATH_KEYS = ("file", "criteria", "study")
_KEY_WITH_STRING = re.compile(r"""\b(\w+)([ \t]*=[ \t]*)("[^"\n]*"|'[^'\n]*')""")
_FILE_ENDING_AND_QUOTE = re.compile(r"\.[A-Za-z]\w{1,7}.$")
_UNICODE_ESCAPE = re.compile(r"\\u[0-9a-fA-F]{4}")
_STRING_OR_NO_BREAK_SPACE = re.compile(r"""("(?:\\.|[^"\\\n])*+"|'[^'\n]*+')|\xa0""")


def shipped_folder(name: str) -> Path:
    """Return the folder `criteria`, `networks` or `api`.

    It lies inside the package when that is installed, and beside it in a checkout.
    """
    package = Path(__file__).resolve().parent.parent
    if (package / name).is_dir():
        return package / name
    return package.parent / name


def require_file(path: Path) -> None:
    """Refuse a path that is missing, a folder, unreadable or empty."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the path of a file.")
    try:
        with path.open("rb") as file:
            is_empty = not file.read(1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check its path and permissions.") from None
    if is_empty:
        raise InputError(f"{path} is empty. Download or save it again.")


def sha256(path: Path) -> str:
    """Return the SHA-256 hash of a file, in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def decode_text(data: bytes, path: Path, encoding: str | None = None, may_guess: bool = False) -> str:
    r"""Return the text of a file in UTF-8, UTF-16, UTF-32 or a code page, with its line ends made `\n`.

    Args:
        data: The file's content.
        path: The file, for messages.
        encoding: Its encoding, if the user named one for this file. Unicode is read as such all the same.
        may_guess: Whether to take the likeliest code page where that is in doubt, and not to ask.
    """
    reading = current_reading()
    named = encoding or reading.encoding
    unicode_form = _unicode_form(data)
    if unicode_form is None and b"\0" in data:
        raise _nul_error(path, data.decode("latin-1"))
    chosen = unicode_form or named or choose_code_page(data, path, may_guess)
    try:
        text = data.decode(chosen)
    except UnicodeError as error:
        raise InputError(_undecodable_message(path, data, chosen, error)) from None
    if "\0" in text:
        raise _nul_error(path, text)
    if unicode_form is None:
        reading.remarks[path].append(f"Its text is read as {usual_name(chosen)}.")
    return unicodedata.normalize("NFC", text).replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff")


def without_code_fence(text: str) -> str:
    """Return a text without the lines of backticks round it that a copy from a chat or a manual brings along."""
    fenced = _CODE_FENCE.fullmatch(text)
    if fenced is None:
        return text
    return fenced[1]


def _unicode_form(data: bytes) -> str | None:
    """Return the form of Unicode that some bytes are in, or None if they are in none."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # In UTF-16 with no mark, the high byte of each digit and separator is zero, which tells the byte order.
    start = data[:_BYTES_THAT_TELL_UTF_16]
    for high_bytes, low_bytes, encoding in (
        (start[1::2], start[::2], "utf-16-le"),
        (start[::2], start[1::2], "utf-16-be"),
    ):
        zeros = high_bytes.count(0)
        if zeros >= max(_FEWEST_ZEROS, len(high_bytes) / 10, 10 * low_bytes.count(0)):
            return encoding
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _nul_error(path: Path, text: str) -> InputError:
    before = text[: text.index("\0")]
    if _CONTROL_CHARACTER.search(text[:_BYTES_THAT_TELL_UTF_16]):
        return InputError(f"{path} is not text that can be read. Check that it is the right file, or save it as UTF-8.")
    line = max(before.count("\n"), before.count("\r")) + 1
    return InputError(
        f"{path}, line {line}: it holds NUL bytes, which no text has. The file may be damaged, or cut off while it was "
        "written. Export it again, or remove those bytes and check that nothing is missing."
    )


def _undecodable_message(path: Path, data: bytes, encoding: str, error: UnicodeError) -> str:
    place = str(path)
    if isinstance(error, UnicodeDecodeError):
        line = data[: error.start].count(b"\n") + 1
        place += f", line {line}"
    return f"{place}: this is not {encoding.removesuffix('-sig')}. Check its encoding, or save it as UTF-8."


def _with_forward_slashes(assignment: re.Match[str]) -> str:
    r"""Return a TOML assignment with forward slashes, if its string is a Windows path.

    In `"data\new\flows.csv"` the backslashes part folders, though TOML would read `\n` and `\f`.
    """
    key, equals, quoted = assignment.groups("")
    is_path = key in _PATH_KEYS or _FILE_ENDING_AND_QUOTE.search(quoted)
    if not is_path or _UNICODE_ESCAPE.search(quoted):
        return assignment[0]
    opening_quote = quoted[0]
    rest = quoted[1:]
    mended = re.sub(r"\\+", "/", rest)
    if rest.startswith("\\\\"):
        # The name of a server keeps both of its slashes.
        mended = "/" + mended
    return key + equals + opening_quote + mended


def _with_plain_spaces(text: str) -> str:
    """Replace the no-break spaces of text from a web page or a mail, except within quotes, where TOML takes them."""
    return _STRING_OR_NO_BREAK_SPACE.sub(lambda match: match[1] or " ", text)


def _own_encoding(data: bytes) -> str | None:
    """Return the encoding that a study.toml names for its files, since it was mostly saved by the same hands."""
    key = _ENCODING_KEY.search(data)
    if key and not current_reading().encoding:
        with suppress(ValueError):  # The key is refused when the settings are checked.
            return known_encoding(key[1].decode())
    return None


def read_toml(path: Path) -> dict[str, Any]:
    """Return the raw content of a TOML file. It may have any usual encoding, Windows paths and no-break spaces."""
    require_file(path)
    require_size(path, MOST_TOML_BYTES, "Check that it is the right file.")
    data = path.read_bytes()
    text = _with_plain_spaces(without_code_fence(decode_text(data, path, _own_encoding(data))))
    try:
        return tomllib.loads(_KEY_WITH_STRING.sub(_with_forward_slashes, text))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Put text in straight quotes, write decimals with a point, "
            "and write paths with forward slashes."
        ) from None
    except (RecursionError, ValueError):
        raise InputError(f"{path} has a number or a nesting far too large. Check that it is the right file.") from None
