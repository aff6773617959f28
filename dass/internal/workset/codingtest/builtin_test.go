package codingtest

import (
	"testing"

	"github.com/dass-lasso/dass/internal/kernel/columntest"
)

func TestBuiltInKindsAreStreamedAndSolved(t *testing.T) {
	for name, kind := range columntest.Kinds() {
		t.Run(name, func(t *testing.T) { Check(t, kind) })
	}
}
