package fsys

import "context"

// An FS performs file operations, and calls the hooks of the context that it
// came from. The zero FS has none.
type FS struct {
	fault      func(op, path string) error
	warn       func(message string)
	publishing func()
}

type contextKey struct{}

// From returns the context's FS.
func From(ctx context.Context) FS {
	fs, _ := ctx.Value(contextKey{}).(FS)
	return fs
}

// WithFaults returns a context whose FS calls fault before each operation,
// and fails the operation if that returns an error.
func WithFaults(ctx context.Context, fault func(op, path string) error) context.Context {
	fs := From(ctx)
	fs.fault = fault
	return context.WithValue(ctx, contextKey{}, fs)
}

// WithWarnings returns a context whose FS tells warn, as well as any earlier
// listener, when it goes on without a safeguard. Messages may repeat.
func WithWarnings(ctx context.Context, warn func(message string)) context.Context {
	outer := From(ctx)
	fs := outer
	fs.warn = func(message string) {
		warn(message)
		outer.Warn(message)
	}
	return context.WithValue(ctx, contextKey{}, fs)
}

// Warn passes a warning to the listeners.
func (fs FS) Warn(message string) {
	if fs.warn != nil {
		fs.warn(message)
	}
}

// WithPublishing returns a context whose FS passes Publishing on to notify.
func WithPublishing(ctx context.Context, notify func()) context.Context {
	fs := From(ctx)
	fs.publishing = notify
	return context.WithValue(ctx, contextKey{}, fs)
}

// Publishing announces a writer's last look at its context. From then on, only
// the writer can say whether its change took effect.
func (fs FS) Publishing() {
	if fs.publishing != nil {
		fs.publishing()
	}
}
