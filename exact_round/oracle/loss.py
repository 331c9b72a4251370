"""Why code is sampled, and not followed. That is our failing; the code's own is a `Finding`."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Loss:
    """Why there is no exact verdict. If `unfaithful`, no other exact verdict on this code can be trusted either."""

    cause: str
    advice: str = ""
    at: str = ""
    unfaithful: bool = False
    by_size: bool = False
    """Whether a smaller instance might be followed."""

    def __str__(self) -> str:
        text = f"{self.cause} ({self.at})" if self.at else self.cause
        return f"{text}; {self.advice}" if self.advice else text
