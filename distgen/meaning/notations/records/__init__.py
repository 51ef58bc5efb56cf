"""Database records in JSON, and what all notations that are read as records share."""
