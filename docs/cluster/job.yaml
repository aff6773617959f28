# One dass command as a Kubernetes Indexed Job; see ../cluster.md. This manifest
# has not been run on a cluster. It needs Kubernetes 1.33, an image with dass and
# sh, and a ReadWriteMany claim that holds the store and the targets.
apiVersion: batch/v1
kind: Job
metadata:
  name: dass-solve
spec:
  completionMode: Indexed
  completions: 40 # the N of --shard auto/N below
  parallelism: 10
  backoffLimitPerIndex: 3
  podFailurePolicy:
    rules:
      # An evicted pod resumes its part, and uses up no retry.
      - action: Ignore
        onPodConditions:
          - type: DisruptionTarget
      # Wrong usage would fail in every pod.
      - action: FailJob
        onExitCodes:
          containerName: dass
          operator: In
          values: [2]
  template:
    spec:
      restartPolicy: Never
      containers:
        - name: dass
          image: dass:latest # replace with your own build
          workingDir: /data
          command:
            - sh
            - -c
            # As process 1, the shell must pass SIGTERM on. Status 3 is a whole
            # part with uncertified results, which a retry would not change.
            - |
              # Go ends a crash with status 2, as dass does wrong usage. This makes
              # it SIGABRT, which is retried, and leaves no core file.
              export GOTRACEBACK=crash
              ulimit -c 0
              mkdir -p night || exit
              dass solve corpus.store new.txt --ratio 0.1 \
                --shard auto/40 --out 'night/part-{shard}.jsonl' --resume &
              pid=$!
              trap 'kill "$pid"; wait "$pid"; exit 143' TERM
              wait "$pid"
              status=$?
              [ "$status" -eq 3 ] || exit "$status"
          resources: # dass takes its budget and workers from the limits
            limits:
              cpu: "2"
              memory: 512Mi
          volumeMounts:
            - name: data
              mountPath: /data
      volumes:
        - name: data
          persistentVolumeClaim:
            claimName: dass-data
