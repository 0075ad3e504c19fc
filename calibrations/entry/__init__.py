"""The entry page's engine. A procedure declares steps of fields and grids; all else is done here, once."""
