"""DuckDB and Spark, as places that hold tables and run SQL. Readers, solvers and the engine use them."""
