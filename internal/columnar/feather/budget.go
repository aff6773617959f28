package feather

import (
	"fmt"
	"unsafe"

	"github.com/dass-lasso/dass/internal/columnar"
)

// A budget is the memory that may still be allocated. Every length that comes from the file
// is taken from one before it is used.
type budget struct {
	left int64
}

// take sets memory aside for something, which is named for the error.
func (b *budget) take(bytes int64, what string) error {
	if bytes > b.left {
		return fmt.Errorf("%s needs another %d bytes, and %d are left: %w", what, bytes, max(b.left, 0), columnar.ErrMemory)
	}
	b.left -= bytes
	return nil
}

func (b *budget) give(bytes int64) { b.left += bytes }

// resize gives a slice a length, and unspecified content.
func resize[T any](b *budget, s *[]T, length int64, what string) error {
	if extra := length - int64(cap(*s)); extra > 0 {
		if err := b.take(bytesOf[T](extra), what); err != nil {
			return err
		}
		*s = nil // so that the two are never live at once
		*s = make([]T, length)
	}
	*s = (*s)[:length]
	return nil
}

// reserve makes room to append to a slice. It grows by half at the least, so that many small
// additions take linear time.
func reserve[T any](b *budget, s *[]T, more int64, what string) error {
	old, need := int64(cap(*s)), int64(len(*s))+more
	if need <= old {
		return nil
	}
	room := max(need, int64(len(*s))*3/2)
	if len(*s) == 0 { // there is nothing to copy, so the old storage can go first
		b.give(bytesOf[T](old))
		*s, old = nil, 0
	}
	if err := b.take(bytesOf[T](room), what); err != nil {
		return err
	}
	*s = append(make([]T, 0, room), *s...)
	b.give(bytesOf[T](old))
	return nil
}

func bytesOf[T any](count int64) int64 {
	var element T
	return count * int64(unsafe.Sizeof(element))
}
