#include "textflag.h"

// AX = the word at bit R8 of SI; DX += its low BX bits; leave if DX ≥ R9.
#define NEXT(WIDTH) \
	MOVQ R8, AX; \
	SHRQ $3, AX; \
	MOVQ R8, R10; \
	ANDQ $7, R10; \
	SHRXQ R10, (SI)(AX*1), AX; \
	ADDQ WIDTH, R8; \
	BZHIQ BX, AX, R10; \
	ADDQ R10, DX; \
	CMPQ DX, R9; \
	JAE done

// func addConstant(data *byte, count int, gapBits uint, sums *float32, n, at int, a float32) int
TEXT ·addConstant(SB), NOSPLIT, $0-64
	MOVQ data+0(FP), SI
	MOVQ count+8(FP), CX
	MOVQ gapBits+16(FP), BX
	MOVQ sums+24(FP), DI
	MOVQ n+32(FP), R9
	MOVQ at+40(FP), DX
	VMOVSS a+48(FP), X0
	XORQ R8, R8
loop:
	NEXT(BX)
	VADDSS (DI)(DX*4), X0, X1
	VMOVSS X1, (DI)(DX*4)
	DECQ CX
	JNE loop
done:
	MOVQ DX, ret+56(FP)
	RET

// func addCounts(data *byte, count int, gapBits, valueBits uint, sums *float32, n, at int, a float32) int
TEXT ·addCounts(SB), NOSPLIT, $0-72
	MOVQ data+0(FP), SI
	MOVQ count+8(FP), CX
	MOVQ gapBits+16(FP), BX
	MOVQ valueBits+24(FP), R11
	MOVQ sums+32(FP), DI
	MOVQ n+40(FP), R9
	MOVQ at+48(FP), DX
	VMOVSS a+56(FP), X0
	ADDQ BX, R11
	XORQ R8, R8
loop:
	NEXT(R11)
	BZHIQ R11, AX, AX
	SHRXQ BX, AX, AX
	VCVTSI2SSQ AX, X0, X1
	VFMADD213SS (DI)(DX*4), X0, X1
	VMOVSS X1, (DI)(DX*4)
	DECQ CX
	JNE loop
done:
	MOVQ DX, ret+64(FP)
	RET
