package dense_test

import (
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/dass-lasso/dass/internal/dict/dicttest"
	"github.com/dass-lasso/dass/stream"
)

func TestATallArrayIsNotReadWholeForEveryColumn(t *testing.T) {
	const rows, features = 33_001, 30
	path, x := randomArray(t, "<f8", false, rows, features)
	for name, c := range map[string]struct {
		dir         string
		least, most int64 // passes
	}{
		"with a scratch file": {t.TempDir(), 1, 10},
		"without room":        {filepath.Join(t.TempDir(), "absent"), features - 1, features + 1},
	} {
		t.Run(name, func(t *testing.T) {
			s := open(t, path)
			s.SetTempDir(c.dir)
			streamer, err := stream.FromSource(t.Context(), s, stream.Options{})
			must(t, err)
			defer streamer.Close()
			client := streamer.Join()
			for j := range features {
				columns, err := client.Gather(t.Context(), []int{j}, math.MaxInt64)
				must(t, err)
				if !slices.Equal(columns[0].Values(nil), x[j]) {
					t.Fatalf("feature %d has other values", j)
				}
			}
			if passes := client.BytesRead / s.Info().Bytes; passes < c.least || passes > c.most {
				t.Errorf("gathering each feature took %d passes, want %d to %d", passes, c.least, c.most)
			}
			dicttest.Check(t, s, x)
		})
	}
}
