"""The base class of whatever prints, and shows in a notebook, as its report does."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from exact_round.report.document import Document


class Reported:
    """A class in a layer above `report` overrides `_document`, since `report` cannot import it."""

    def _document(self) -> "Document":
        from exact_round.report.documents import document_of

        return document_of(self)

    def __str__(self) -> str:
        return self._document().text()

    def _repr_html_(self) -> str:
        return self._document().fragment()
