"""Bytes in any usual encoding, as UTF-8."""

import codecs
import re
import unicodedata

import pyarrow as pa

from db.common.errors import InputError

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# In order of preference, each with the alphabets that are written in it.
WESTERN = (
    "äöüßé",
    "àâçéèêëîïôùûüœ",
    "áéíóúñüªº",
    "ãõáàâçéêíóôúªº",
    "àèéìòù",
    "åäöæøéü",
    "áðéíóúýþæö",
)
LATIN_PAGES = {
    "cp1252": WESTERN,
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýžäľĺôŕ", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıöşüâİ",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
    "cp850": WESTERN,
    "mac_roman": WESTERN,
}
OTHER_PAGES = [
    "cp1251",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp874",
    "cp932",
    "gb18030",
    "cp949",
    "cp950",
]
WORD = re.compile(rb"[A-Za-z]*[\x80-\xff][A-Za-z\x80-\xff]*")
UTF8_LETTER = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")


def to_utf8(name: str, data: bytes, encoding: str | None) -> tuple[bytes, str | None]:
    """The text as UTF-8 without a mark, and the code page if that had to be guessed."""
    marked = next((codec for mark, codec in MARKS if data.startswith(mark)), None)
    if data.startswith(codecs.BOM_UTF8):
        data, encoding = data[3:], None
    if stated := marked or encoding or _unmarked_utf16(data):
        try:
            return data.decode(stated).removeprefix("\ufeff").encode(), None
        except LookupError:
            raise InputError(f"--encoding {stated} is unknown. Try cp1252 or utf-8.") from None
        except UnicodeError:
            raise InputError(
                f"{name} is not valid {stated}. Export it again, or name another --encoding."
            ) from None
    if _is_utf8(data):
        return data, None
    words = _foreign_words(data)
    if sum(bool(UTF8_LETTER.search(word)) and _is_utf8(word) for word in words) * 2 >= len(words):
        return data.decode(errors="whitespot-cp1252").encode(), "UTF-8 mixed with cp1252"
    page = _code_page(words)
    return data.decode(page, errors="whitespot-cp1252").encode(), page


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[:2000:2], data[1:2000:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None


def as_one_text(data: pa.Buffer) -> pa.Array:
    """The bytes as an array of one string, without copying them."""
    ends = pa.array([0, data.size], pa.int64()).buffers()[1]
    return pa.LargeStringArray.from_buffers(1, ends, data)


def _is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    try:
        as_one_text(pa.py_buffer(data)).validate(full=True)
    except pa.ArrowInvalid:
        return False
    return True


def _foreign_words(data: bytes) -> list[bytes]:
    words: dict[bytes, None] = {}
    for start in range(0, len(data), 2**16):
        if not (block := data[start : start + 2**16]).isascii():
            words |= dict.fromkeys(WORD.findall(block))
        if len(words) > 500 or (words and start > 2**23):
            break
    return list(words)


def _code_page(words: list[bytes]) -> str:
    """Other scripts make whole words of high bytes. Latin pages are told by their alphabets."""
    letters = b"".join(word for word in words if len(word) > 3)
    if sum(byte > 127 for byte in letters) > 0.6 * len(letters):
        from charset_normalizer import from_bytes

        if best := from_bytes(b" ".join(words), cp_isolation=OTHER_PAGES).best():
            return best.encoding

    def fit(page: str) -> float:
        texts = [word.decode(page, errors="replace") for word in words]
        spelled = [sum(_spelled_in(text, abc) for text in texts) for abc in LATIN_PAGES[page]]
        if page != "cp1252":
            return max(spelled)
        # The commonest page by far, and its files mix languages.
        return 1.1 * sum(any(_spelled_in(text, abc) for abc in WESTERN) for text in texts)

    return max(LATIN_PAGES, key=fit)


def _spelled_in(word: str, alphabet: str) -> bool:
    if re.search(r"[a-z][À-Þ]", word):
        return False
    inner = word.strip("€£¥§°®©™«»“”„‘’–—…×½¼¾²³µ¿¡·•\xa0")
    return all(
        letter.isascii()
        or letter in alphabet + alphabet.upper() + "’´–®™°×"
        or unicodedata.category(letter) == "Zs"
        for letter in inner
    )


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error("whitespot-cp1252", _as_cp1252)
