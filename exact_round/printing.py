"""Text on its way to a person."""


def printable(text: str) -> str:
    """Text with control characters spelt out, so that a name cannot drive the terminal."""
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)
