"""The method of Federici, Zavoli and Colasurdo, AAS 19-701."""
