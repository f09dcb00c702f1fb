"""The equations, in Pyomo. Equation numbers are those of the paper by Ibrić et al."""
