package solver

import (
	"context"
)

// cancelled polls ctx on one step in many, to keep it out of hot loops.
func cancelled(ctx context.Context, step int) error {
	if step%4096 != 0 {
		return nil
	}
	return ctx.Err()
}
