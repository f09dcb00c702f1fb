"""Studies in words, tables, a plot and marked flowsheets, for screen and paper."""
