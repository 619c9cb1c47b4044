"""A problem's or a plan's network, for numpy and networkx."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import networkx
    import numpy
    from numpy.typing import NDArray

Rows = Iterable[Mapping[str, Any]]


def square_matrix(doubles: bytes, size: int) -> NDArray[numpy.float64]:
    try:
        import numpy
    except ImportError:
        raise ImportError("arrays need numpy: pip install 'elbowroom[networks]'") from None
    return numpy.frombuffer(doubles).reshape(size, size).copy()


def graph(tasks: Rows, outline: Mapping[str, Rows], posted: Rows) -> networkx.DiGraph:
    """An edge lists all the links and arcs that lead from its first node to its second."""
    try:
        import networkx
    except ImportError:
        raise ImportError("graphs need networkx: pip install 'elbowroom[networks]'") from None
    network = networkx.DiGraph()
    network.add_nodes_from(
        (task["id"], {name: task[name] for name in task if name != "links" and task[name] is not None})
        for task in tasks
    )
    network.add_nodes_from((group["id"], dict(group)) for group in outline["groups"])
    arcs = [{"from": arc["before"], "to": arc["after"], "kind": "FS", "min": arc.get("gap", 0)} for arc in posted]
    for is_posted, links in ((False, outline["links"]), (True, arcs)):
        for link in links:
            ends = link["from"], link["to"]
            if not network.has_edge(*ends):
                network.add_edge(*ends, posted=False, links=[])
            network.edges[ends]["posted"] |= is_posted
            network.edges[ends]["links"].append({name: link[name] for name in link if name not in ("from", "to")})
    return network
