# Adds up those digits of n that are 5 or more.
B0: sum = 0
B1: if n <= 0 goto B5
B2: rest = n / 10
    d = n % 10
    if d < 5 goto B4
B3: e = n % 10
    sum = sum + e
B4: n = rest
    goto B1
B5: return sum
