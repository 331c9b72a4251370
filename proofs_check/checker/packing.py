"""Format 2 writes each long integer once. Here it becomes format 1 again, by putting texts back in their places."""

from proofs_check.checker.reading import MAX_BYTES, Node


def unpacked(top: Node) -> Node:
    integers, size = top["integers"].texts(), 0

    def unpack(node: Node, depth: int = 0) -> object:
        nonlocal size
        node.expect(depth <= 8, "is nested too deeply")
        if isinstance(node.value, list):
            return [unpack(item, depth + 1) for item in node.items()]
        if not isinstance(node.value, dict):
            return node.value
        if "ratio" not in node.value:
            return {key: unpack(item, depth + 1) for key, item in node.pairs()}
        text = "/".join(integers[place.count(len(integers) - 1)] for place in node.only("ratio")["ratio"].items(2))
        size += len(text)
        node.expect(size <= MAX_BYTES, f"written out, the numbers pass the limit of {MAX_BYTES // 2**30} GiB")
        return text

    fields = {key: value for key, value in top.value.items() if key != "integers"}
    return Node(fields | {key: unpack(top[key]) for key in ("lp", "steps", "result")} | {"format": 1})
