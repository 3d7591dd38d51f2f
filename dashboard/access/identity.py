"""What a provider must say before someone's first sign-in is matched to a user."""

from collections.abc import Callable, Mapping
from typing import Any

from db.common.errors import InputError

Claims = Mapping[str, Any]

EMAIL = "email"
VERIFIED_FLAGS = ("email_verified", "xms_edov")  # the standard's, and Microsoft Entra's
GOOGLE = "https://accounts.google.com"
REMEDY = (
    "Your admin can have it verified there, or name a claim that people cannot choose themselves "
    "in WHITESPOT_OIDC_CLAIM."
)


def vouched_name(token: Claims, fetch_userinfo: Callable[[], Claims], claim: str | None) -> str:
    """The value of the claim that the admin named, or else an address that is verified."""
    wanted, latest = claim or EMAIL, token
    if wanted not in token or (wanted == EMAIL and not _verdicts(token)):
        latest = fetch_userinfo()
        # OpenID Connect Core 1.0, section 5.3.2
        if latest and latest.get("sub") != token["sub"]:
            raise InputError("The provider answered about another person than who signed in.")
    claims = {**token, **latest}
    name = claims.get(wanted)
    if not name or not isinstance(name, str | int):
        raise InputError(
            f"The provider sent no claim “{wanted}”. Your admin can have it sent, or name another "
            "in WHITESPOT_OIDC_CLAIM."
        )
    if wanted == EMAIL:
        denied = not all(_verdicts(token) + _verdicts(latest))
        vouched = bool(_verdicts(latest)) and not _outside_google(claims)
        if denied or not (vouched or claim):
            raise InputError(f"The provider has not verified the address {name}. {REMEDY}")
    return str(name)


def _verdicts(claims: Claims) -> list[bool]:
    """Some providers send the flags as text."""
    flags = (claims[flag] for flag in VERIFIED_FLAGS if claims.get(flag) is not None)
    return [str(flag).lower() in ("true", "1") for flag in flags]


def _outside_google(claims: Claims) -> bool:
    """Google answers only for Gmail and Workspace. Another address may have changed hands."""
    hosted = claims.get("hd") or str(claims[EMAIL]).lower().endswith("@gmail.com")
    return claims.get("iss") == GOOGLE and not hosted
