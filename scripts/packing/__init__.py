"""Builds what users download. It needs only Python's own library and the .NET SDK."""
