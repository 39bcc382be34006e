"""Turning the files of one of EIA's Annual Energy Outlooks (AEO) into a `Release`, as `saebook import` does.

`readers` parse the files into findings, `evidence` keeps those of one year and case, `estimate` fills in what EIA did
not publish, and `assembly` runs the steps and checks the result. "EIA's model" is the National Energy Modeling System
(NEMS), whose source and input files are at github.com/EIAgov/NEMS.
"""
