// The even and the odd numbers, written z, s(z), s(s(z)) and so on.
Even >= z
Even >= s(Odd)
Odd >= s(Even)

Both >= Even & Odd
BeforeEven >= s.1(Even)
