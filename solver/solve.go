package solver

import (
	"context"
	"fmt"
)

// replayTolerance allows for the replay adding the same costs in another order.
const replayTolerance = 1e-9

// Solve returns the best plan: the lowest capacity within the budget and, among
// such plans, the cheapest; or with a goal, the cheapest plan that meets it. The
// same problem always gives the same plan.
//
// The plan's figures come from [Replay]. Errors wrap [ErrInvalid],
// [ErrUnsupported], [ErrReplayMismatch] or the context's error, or are a
// [*GoalError].
func Solve(ctx context.Context, p Problem, opts Options) (*Plan, error) {
	if err := opts.validate(p.Attacker); err != nil {
		return nil, err
	}
	a := aim{budget: min(p.Budget, unlimited)}
	if p.Goal != nil {
		a = aim{budget: unlimited, goal: p.Goal}
	}
	m, err := newMatch(ctx, &p, opts.Algorithm, a.budget)
	if err != nil {
		return nil, err
	}
	plans, err := m.solve(ctx, a)
	if err != nil {
		return nil, err
	}
	return plans[0], nil
}

// match is a board with its baseline and its optimiser.
type match struct {
	board     *board
	baseline  Result
	algorithm Algorithm
	// search is nil in the paper's game.
	search *levelSearch
}

// newMatch prepares for budgets up to limit.
func newMatch(ctx context.Context, p *Problem, algorithm Algorithm, limit float64) (*match, error) {
	b, err := newBoard(ctx, p)
	if err != nil {
		return nil, err
	}
	m := &match{board: b, algorithm: algorithm}
	if m.baseline, err = replay(ctx, b, nil, nil); err != nil {
		return nil, err
	}
	if b.routable && !p.Attacker.breaksTiesForDefender() {
		m.search, err = newLevelSearch(ctx, b, m.baseline.Capacity, limit)
	}
	return m, err
}

// solve returns a replayed plan for each aim.
func (m *match) solve(ctx context.Context, aims ...aim) ([]*Plan, error) {
	claims, err := m.optimise(ctx, aims)
	if err != nil {
		return nil, err
	}
	plans := make([]*Plan, len(aims))
	for i, c := range claims {
		if c.cost == infinity && aims[i].goal != nil {
			lowest, err := m.solve(ctx, aim{budget: unlimited})
			if err != nil {
				return nil, err
			}
			return nil, &GoalError{Goal: *aims[i].goal, Lowest: lowest[0].Capacity}
		}
		if plans[i], err = m.confirm(ctx, aims[i], c); err != nil {
			return nil, err
		}
	}
	return plans, nil
}

func (m *match) optimise(ctx context.Context, aims []aim) (claims []claim, err error) {
	claims = make([]claim, len(aims))
	switch {
	case !m.board.routable:
		return claims, nil
	case m.search == nil && m.algorithm != Paper4 && m.algorithm != Paper5:
		return fast(ctx, m.board, aims)
	}
	for i, a := range aims {
		if m.search != nil {
			claims[i], err = m.search.solve(ctx, a)
		} else {
			claims[i], err = solveByPaper(ctx, m.board, a, m.algorithm)
		}
		if err != nil {
			return nil, err
		}
	}
	return claims, nil
}

// confirm turns a claim into a plan if the replay bears it out.
func (m *match) confirm(ctx context.Context, a aim, c claim) (*Plan, error) {
	plan := &Plan{Result: m.baseline, Baseline: m.baseline, Iterations: c.iterations}
	// Even a free reduction is left out if it gains nothing.
	if !AtMost(m.baseline.Capacity, c.level) {
		result, err := replay(ctx, m.board, c.reductions, &c.level)
		if err != nil && ctx.Err() == nil {
			return nil, fmt.Errorf("%w: %s", ErrReplayMismatch, err.Error())
		}
		if err != nil {
			return nil, err
		}
		plan.Result, plan.Reductions = result, c.reductions
	}
	within := func(x, y float64) bool { return x <= y*(1+replayTolerance) }
	levelHolds := within(plan.Capacity, c.level) && (a.goal != nil || within(c.level, plan.Capacity))
	costHolds := within(plan.Cost, c.cost) && within(c.cost, plan.Cost) && within(plan.Cost, a.budget)
	if !levelHolds || !costHolds {
		return nil, fmt.Errorf("%w: the optimiser claimed capacity %v at cost %v, and the replay gave capacity %v at cost %v",
			ErrReplayMismatch, c.level, c.cost, plan.Capacity, plan.Cost)
	}
	return plan, nil
}
