"""What a person reads: one `Document` for a result, an audit or a verdict, rendered as text and as HTML."""
