"""Tables, queries and exports, on SQLite or Postgres."""
