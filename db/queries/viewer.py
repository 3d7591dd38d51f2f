"""Who is looking."""

from dataclasses import dataclass
from typing import Literal

Role = Literal["rep", "manager", "admin"]
ROLES: tuple[Role, ...] = ("rep", "manager", "admin")  # each may do all that the ones before may


@dataclass(frozen=True)
class Viewer:
    name: str | None
    role: Role
    owner: str | None = None  # whose accounts a rep sees

    def may(self, role: Role) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)


# The command line, and a dashboard that has no users.
EVERYONE = Viewer(name=None, role="admin")
