"""What every problem is made of: fields, records, graphs, the relaxation, prepared points, guarantees and promises."""
