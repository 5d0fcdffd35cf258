"""Where a node stands while it is translated."""

from dataclasses import dataclass

from bpmsched.importers.bpmn.graph import Node
from bpmsched.importers.bpmn.handlers import Scope
from bpmsched.importers.bpmn.roles import Roles


@dataclass(frozen=True)
class Page:
    """A process of a file."""

    nodes: list[Node]
    roles: Roles
    pool: str


@dataclass(frozen=True)
class Context:
    scope: Scope
    roles: Roles
    role: str
    """That of a task without a lane."""
    callers: tuple[Node, ...] = ()
    copies: int = 1
    depth: int = 0
    """How many transitions that open lie before its tokens."""

    def key(self, node: Node) -> str:
        """What its places and transitions begin with. It tells the copies of a sub-process apart."""
        return f"{self.scope.prefix}{node.key}"
