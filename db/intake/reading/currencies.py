"""The signs and codes of currencies, also as a wrong encoding garbles them."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

CODES = (
    "AED ARS AUD BGN BRL CAD CHF CLP CNY COP CZK DKK EGP EUR GBP HKD HUF IDR ILS INR ISK JPY KES "
    "KRW MAD MXN MYR NGN NOK NZD PEN PHP PKR PLN RON RSD RUB SAR SEK SGD THB TRY TWD UAH USD VND "
    "XAF XOF ZAR"
)
RARER_CODES = (
    "AFN ALL AMD ANG AOA AWG AZN BAM BBD BDT BHD BIF BMD BND BOB BSD BTN BWP BYN BZD CDF CRC CUP "
    "CVE DJF DOP DZD ERN ETB FJD FKP GEL GHS GIP GMD GNF GTQ GYD HNL HRK HTG IQD IRR JMD JOD KGS "
    "KHR KMF KPW KWD KYD KZT LAK LBP LKR LRD LSL LYD MDL MGA MKD MMK MNT MOP MRU MUR MVR MWK MZN "
    "NAD NIO NPR OMR PAB PGK PYG QAR RWF SBD SCR SDG SHP SLE SOS SRD SSP STN SYP SZL TJS TMT TND "
    "TOP TTD TZS UGX UYU UZS VES VUV WST XCD XCG XPF YER ZMW ZWG"
)
# Each with its code, or with itself where several currencies share it.
SIGNS = {
    "€": "EUR", "EURO": "EUR", "EUROS": "EUR", "£": "GBP", "US$": "USD", "$US": "USD", "C$": "CAD",
    "CA$": "CAD", "A$": "AUD", "AU$": "AUD", "NZ$": "NZD", "HK$": "HKD", "S$": "SGD", "R$": "BRL",
    "MX$": "MXN", "NT$": "TWD", "RD$": "DOP", "U$S": "USD", "₹": "INR", "RS": "INR", "₩": "KRW",
    "₽": "RUB", "₺": "TRY", "₪": "ILS", "₱": "PHP", "₦": "NGN", "฿": "THB", "₫": "VND", "₴": "UAH",
    "₸": "KZT", "৳": "BDT", "₵": "GHS", "GH₵": "GHS", "₡": "CRC", "₲": "PYG", "₾": "GEL",
    "ZŁ": "PLN", "KČ": "CZK", "FT": "HUF", "FR": "CHF", "SFR": "CHF", "RMB": "CNY", "RP": "IDR",
    "РУБ": "RUB", "ГРН": "UAH", "ЛВ": "BGN", "元": "CNY", "円": "JPY", "원": "KRW", "Đ": "VND",
    "VNĐ": "VND", "KSH": "KES", "S/": "PEN", "$": "$", "¥": "¥", "KR": "KR",
} | {code: code for code in CODES.split()}  # fmt: skip
# These also begin ids, such as RM100, so they count only beside a figure with cents or thousands.
DOUBTFUL_SIGNS = {
    "R": "ZAR", "RM": "MYR", "TL": "TRY", "LEI": "RON", "DIN": "RSD", "DH": "MAD", "Q": "GTQ",
    "N": "NGN", "BS": "BOB", "GS": "PYG", "TK": "BDT", "TSH": "TZS", "USH": "UGX", "LE": "EGP",
    "SR": "SAR", "KD": "KWD", "ZL": "PLN", "KC": "CZK", "Р": "RUB", "CFA": "XOF", "FCFA": "XOF",
} | {code: code for code in RARER_CODES.split()}  # fmt: skip
LOST_SIGN = re.compile(r"(?:[?\ufffd¤\x01-\x08\x80]|ï¿½){1,3}")
MISREAD_AS = ("cp1252", "latin-1", "mac_roman", "cp850", "cp437", "cp1250", "cp1251")


@lru_cache(maxsize=2**10)
def currency_of_sign(sign: str) -> str | None:
    """The currency of a sign that no id carries; "" if it was lost, and None if it is no sign."""
    if LOST_SIGN.fullmatch(sign):
        return ""
    for text in (sign, *_ungarbled(sign)):
        text = unicodedata.normalize("NFKC", text).upper()
        if text in SIGNS:
            return SIGNS[text]
        if len(text) == 1 and unicodedata.category(text) == "Sc":
            return text
    return None


def _ungarbled(sign: str) -> Iterator[str]:
    """What was written, if UTF-8 was read as a code page and saved again: € for â‚¬."""
    for page in MISREAD_AS:
        with suppress(UnicodeError):
            once = sign.encode(page).decode()
            if once != sign:
                yield once
                yield from _ungarbled(once)
