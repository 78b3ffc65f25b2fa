"""The paper's methods, each written once over the operations in `space`.

Names such as (e:CycP) are the equations' labels in the paper's TeX source. The sets are in `solver.six_sets`.
"""
