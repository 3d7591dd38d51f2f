"""Slowing down whoever guesses passwords."""

from limits import RateLimitItemPerMinute
from limits.storage import MemoryStorage
from limits.strategies import MovingWindowRateLimiter

WINDOW_MINUTES = 15
# The tight limit is per name and address, so that one stranger cannot lock a user out.
PER_NAME_AND_ADDRESS = RateLimitItemPerMinute(5, WINDOW_MINUTES)
PER_NAME = RateLimitItemPerMinute(30, WINDOW_MINUTES)
PER_ADDRESS = RateLimitItemPerMinute(60, WINDOW_MINUTES)


class Throttle:
    def __init__(self) -> None:
        self._limiter = MovingWindowRateLimiter(MemoryStorage())

    def admit(self, name: str, address: str) -> bool:
        """Count an attempt before it is checked, so that parallel guesses count too."""
        name = name.strip().casefold()
        return (
            self._limiter.test(PER_ADDRESS, address)
            and self._limiter.hit(PER_NAME_AND_ADDRESS, name, address)
            and self._limiter.hit(PER_NAME, name)
        )

    def fail(self, address: str) -> None:
        self._limiter.hit(PER_ADDRESS, address)

    def succeed(self, name: str, address: str) -> None:
        name = name.strip().casefold()
        self._limiter.clear(PER_NAME_AND_ADDRESS, name, address)
        self._limiter.clear(PER_NAME, name)
