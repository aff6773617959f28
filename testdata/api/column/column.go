// Package column shows apidiff the fields and methods of the public Column. That
// is an alias of an internal type, which apidiff would compare only by its name.
package column

import (
	"github.com/dass-lasso/dass/colstore"
	"github.com/dass-lasso/dass/solve"
)

// Column has whatever colstore.Column has.
type Column struct{ colstore.Column }

// Both public names must stay one type.
var _ solve.Column = colstore.Column{}
