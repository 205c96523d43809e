"""Results for people: in words, and pooled into tables and figures."""
