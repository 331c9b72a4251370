"""Format 2 writes each long integer once. Here it becomes format 1 again, by putting texts back in their places."""

from typing import Any

from proofs_check.checker.reading import MAX_BYTES, Node


def unpacked(top: Node) -> Node:
    """The certificate in format 1. Any that is not in format 2 is returned as it is."""
    if top["format"].count() != 2:
        return top
    integers = [node.text() for node in top["integers"].items()]
    size = 0

    def integer(place: Node) -> str:
        if place.count() >= len(integers):
            raise place.bad(f"there are only {len(integers)} integers")
        return integers[place.count()]

    def unpack(node: Node, depth: int = 0) -> Any:
        nonlocal size
        if depth > 8:
            raise node.bad("is nested too deeply")
        if isinstance(node.value, list):
            return [unpack(item, depth + 1) for item in node.items()]
        if not isinstance(node.value, dict):
            return node.value
        if "ratio" not in node.value:
            return {key: unpack(item, depth + 1) for key, item in node.pairs()}
        text = "/".join(map(integer, node.only("ratio")["ratio"].items(2)))
        if (size := size + len(text)) > MAX_BYTES:
            raise node.bad(f"written out, the numbers pass the limit of {MAX_BYTES // 2**30} GiB")
        return text

    fields = {key: value for key, value in top.value.items() if key != "integers"}
    return Node(fields | {key: unpack(top[key]) for key in ("lp", "steps", "result")} | {"format": 1})
