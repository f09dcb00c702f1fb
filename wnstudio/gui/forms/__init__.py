"""The inspector and the forms that it is made of."""
