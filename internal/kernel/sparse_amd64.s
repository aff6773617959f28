#include "textflag.h"

// Sparse products and updates, four entries to a turn of the loop. Gather instructions
// are slower than these loads on many processors. Each kernel returns how many entries
// it took, which is fewer than n if a row lies outside the vector.
//
// SI is the rows, DX the values, DI the vector, R9 its length, and AX counts entries.

#define ARGUMENTS \
	MOVQ index+0(FP), SI; \
	MOVQ value+8(FP), DX; \
	MOVQ n+16(FP), CX; \
	MOVQ x+24(FP), DI; \
	MOVQ rows+32(FP), R9; \
	XORQ AX, AX

#define ROW(K, TO) \
	MOVL (4*K)(SI)(AX*4), TO; \
	CMPQ TO, R9; \
	JAE done

#define ROWS ROW(0, R10); ROW(1, R11); ROW(2, R12); ROW(3, R13)

// Y1 = the next four values.
#define DOUBLES VMOVUPD (DX)(AX*8), Y1
#define SINGLES VCVTPS2PD (DX)(AX*4), Y1
#define BYTES VPMOVZXBD (DX)(AX*1), X1; VCVTDQ2PD X1, Y1

// Y2 = the vector at the four rows.
#define FETCH \
	VMOVSD (DI)(R10*8), X2; \
	VMOVHPD (DI)(R11*8), X2, X2; \
	VMOVSD (DI)(R12*8), X3; \
	VMOVHPD (DI)(R13*8), X3, X3; \
	VINSERTF128 $1, X3, Y2, Y2

#define DOT(VALUES) \
	ARGUMENTS; \
	VXORPD Y0, Y0, Y0; \
loop: \
	ROWS; \
	VALUES; \
	FETCH; \
	VFMADD231PD Y1, Y2, Y0; \
	ADDQ $4, AX; \
	CMPQ AX, CX; \
	JB loop; \
done: \
	VEXTRACTF128 $1, Y0, X1; \
	VADDPD X1, X0, X0; \
	VHADDPD X0, X0, X0; \
	VZEROUPPER

// The four rows must differ, as a column's do.
#define AXPY(VALUES) \
	ARGUMENTS; \
loop: \
	ROWS; \
	VALUES; \
	FETCH; \
	VFMADD231PD Y1, Y0, Y2; \
	VEXTRACTF128 $1, Y2, X3; \
	VMOVSD X2, (DI)(R10*8); \
	VMOVHPD X2, (DI)(R11*8); \
	VMOVSD X3, (DI)(R12*8); \
	VMOVHPD X3, (DI)(R13*8); \
	ADDQ $4, AX; \
	CMPQ AX, CX; \
	JB loop; \
done: \
	VZEROUPPER

// func sparseDotF64(index *uint32, value unsafe.Pointer, n int, x *float64, rows int) (sum float64, taken int)
TEXT ·sparseDotF64(SB), NOSPLIT, $0-56
	DOT(DOUBLES)
	MOVSD X0, sum+40(FP)
	MOVQ AX, taken+48(FP)
	RET

// func sparseAxpyF64(index *uint32, value unsafe.Pointer, n int, x *float64, rows int, a float64) (taken int)
TEXT ·sparseAxpyF64(SB), NOSPLIT, $0-56
	VBROADCASTSD a+40(FP), Y0
	AXPY(DOUBLES)
	MOVQ AX, taken+48(FP)
	RET

// func sparseDotF32(index *uint32, value unsafe.Pointer, n int, x *float64, rows int) (sum float64, taken int)
TEXT ·sparseDotF32(SB), NOSPLIT, $0-56
	DOT(SINGLES)
	MOVSD X0, sum+40(FP)
	MOVQ AX, taken+48(FP)
	RET

// func sparseAxpyF32(index *uint32, value unsafe.Pointer, n int, x *float64, rows int, a float64) (taken int)
TEXT ·sparseAxpyF32(SB), NOSPLIT, $0-56
	VBROADCASTSD a+40(FP), Y0
	AXPY(SINGLES)
	MOVQ AX, taken+48(FP)
	RET

// func sparseDotU8(index *uint32, value unsafe.Pointer, n int, x *float64, rows int) (sum float64, taken int)
TEXT ·sparseDotU8(SB), NOSPLIT, $0-56
	DOT(BYTES)
	MOVSD X0, sum+40(FP)
	MOVQ AX, taken+48(FP)
	RET

// func sparseAxpyU8(index *uint32, value unsafe.Pointer, n int, x *float64, rows int, a float64) (taken int)
TEXT ·sparseAxpyU8(SB), NOSPLIT, $0-56
	VBROADCASTSD a+40(FP), Y0
	AXPY(BYTES)
	MOVQ AX, taken+48(FP)
	RET
