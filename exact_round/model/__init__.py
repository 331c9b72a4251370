"""What every problem is made of: fields, records, graphs, the relaxation, plans, guarantees and promises."""
