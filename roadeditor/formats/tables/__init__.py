"""Tables of stations and elevations: CSV, text and workbooks."""
