package importer

import (
	"math"
	"math/big"
)

// wide is a number held as the sum of two float64s, which gives about 31 digits
// (Dekker's double-double). Arithmetic on decimals then rounds to the same float64
// as in cty's 512 bits, in a few nanoseconds.
type wide struct{ high, low float64 }

// wideDecimal returns digits × 10^exponent.
func wideDecimal(digits uint64, exponent int) (wide, bool) {
	const lowBits = 1<<11 - 1 // the rest fit a float64
	number := exactSum(float64(digits&^lowBits), float64(digits&lowBits))
	switch {
	case exponent == 0:
		return number, true
	case exponent > 0 && exponent < len(powersOfTen):
		return number.times(wide{high: powersOfTen[exponent]}), true
	case exponent < 0 && -exponent < len(powersOfTen):
		return number.over(wide{high: powersOfTen[-exponent]}), true
	}
	return wide{}, false
}

func wideOf(x *big.Float) wide {
	high, _ := x.Float64()
	low, _ := new(big.Float).Sub(x, big.NewFloat(high)).Float64()
	return wide{high, low}
}

func exactSum(a, b float64) wide {
	sum := a + b
	fromB := sum - a
	return wide{sum, (a - (sum - fromB)) + (b - fromB)}
}

func (a wide) negated() wide { return wide{-a.high, -a.low} }

func (a wide) plus(b wide) wide {
	sum := exactSum(a.high, b.high)
	return exactSum(sum.high, sum.low+a.low+b.low)
}

func (a wide) times(b wide) wide {
	high := float64(a.high * b.high) // the conversion keeps it from being fused
	return exactSum(high, math.FMA(a.high, b.high, -high)+(a.high*b.low+a.low*b.high))
}

func (a wide) over(b wide) wide {
	high := a.high / b.high
	return exactSum(high, (math.FMA(-high, b.high, a.high)+a.low-high*b.low)/b.high)
}
