package matrix

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/dass-lasso/dass/internal/input"
)

func TestRandomBytesAreNeverText(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	// The second alphabet is that of packed genotypes, which has no zero in it.
	for _, alphabet := range []string{"", "\xff\xfe\xef\xfb\xbf\xee\xaa\xeb"} {
		for range 300 {
			data := make([]byte, 200+rng.IntN(3000))
			for i := range data {
				if data[i] = byte(1 + rng.IntN(255)); alphabet != "" {
					data[i] = alphabet[rng.IntN(len(alphabet))]
				}
			}
			if data[0]&data[1] >= 0xfe && data[0] != data[1] {
				continue // a byte-order mark vouches for what follows
			}
			if c, err := parse(t, string(data), input.Options{}); err == nil {
				t.Fatalf("% x… was read as %s", data[:16], c.Format)
			}
		}
	}
}

func TestGenotypesInOtherFormatsNameTheirConversion(t *testing.T) {
	for data, want := range map[string]string{
		"##fileformat=VCFv4.2\n#CHROM\tPOS\n1\t5\n": "plink2 --vcf",
		"BCF\x02\x02": "plink2 --bcf",
		strings.Repeat("\x14\x00\x00\x00", 4) + "bgen": "plink2 --bgen",
		"\x6c\x1b\x01\xff\xff":                         "NAME.bed",
	} {
		if _, err := parse(t, data, input.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", data, err, want)
		}
	}
}
