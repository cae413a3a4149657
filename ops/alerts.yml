# Alerts on the metrics of `sextant watch`. Sextant judges each diagnosis against the chain's own
# pace, so the rules need no thresholds for a particular subnet.
groups:
  - name: sextant-finality
    rules:
      - alert: SextantAppHashConflict
        expr: sextant_diagnosis{kind="app-hash-conflict"} == 1
        labels:
          severity: critical
        annotations:
          summary: The parent holds another history of this subnet
          description: Move no funds. Check both trust roots. If they are right, validators have signed two chains.
      - alert: SextantParentHashConflict
        expr: sextant_diagnosis{kind="parent-hash-conflict"} == 1
        labels:
          severity: critical
        annotations:
          summary: The subnet follows another parent chain
          description: Move no funds. Check both trust roots, and the parent RPC of the validators.
      - alert: SextantBatchTooLarge
        expr: sextant_diagnosis{kind="batch-too-large"} == 1
        labels:
          severity: critical
        annotations:
          summary: The next checkpoint will crash the subnet
          description: Its messages do not fit in one event. The validators must upgrade the gateway or Fendermint before that block runs.
      - alert: SextantBatchFull
        # A plain transfer adds 1,216 bytes, and the FVM allows 8,192.
        expr: sextant_waiting_batch_bytes > 8192 - 1216 <= 8192
        labels:
          severity: warning
        annotations:
          summary: One more message would crash the subnet at its next checkpoint
          description: Hold back transfers in both directions until that checkpoint is made.
      - alert: SextantChainHalted
        expr: sextant_diagnosis{kind="chain-halted"} == 1
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: The subnet has halted
          description: Check that validators with more than two thirds of the power are running.
      - alert: SextantParentHalted
        expr: sextant_diagnosis{kind="parent-halted"} == 1
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: The parent is not advancing
          description: Check the source of the parent, then the parent itself.
      - alert: SextantF3Stalled
        expr: sextant_diagnosis{kind="f3-stalled"} == 1
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: F3 has stalled on the parent
          description: No certificate proves new parent blocks final. A subnet in F3 mode takes nothing from its parent meanwhile.
      - alert: SextantRelayerStopped
        expr: sextant_diagnosis{kind="relayer-stopped"} == 1
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: Checkpoints are not reaching the parent
          description: Start a relayer, or check the balance of the one that ran. Nothing is lost meanwhile.
      - alert: SextantTopDownStuck
        expr: sextant_diagnosis{kind="top-down-stuck"} == 1
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: Top-down finality is not moving
          description: Run sextant finality, which lists every cause that fits and what to do.
      - alert: SextantSigningPowerLow
        expr: sextant_diagnosis{kind="signing-power-low"} == 1
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: Signing power is close to two thirds
          description: Bring the missing validators back, or remove their power on the parent.
      - alert: SextantValidatorChangeWaiting
        expr: sextant_diagnosis{kind="validator-change-waiting"} == 1
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: A validator change awaits confirmation
          description: It needs top-down finality, then a checkpoint, then the relayer.
      - alert: SextantExecutionMismatch
        expr: sextant_diagnosis{kind="execution-mismatch"} == 1
        labels:
          severity: critical
        annotations:
          summary: A block ends otherwise when it is re-executed
          description: Ask whether an upgrade ran there. The journal names the block, and sextant execute --export saves the evidence.
      - alert: SextantChecksUnknown
        # The reasons that are left out follow from how Sextant was started or from the subnet's release, and never pass.
        expr: sum without(reason) (sextant_checks_unknown{reason!~"no-parent|parent-anchored|parent-unverifiable|f3-unchecked|legacy-app-hash"}) > 0
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: Some health checks cannot be made
          description: Their alerts cannot fire meanwhile. The finality.unknown lines of the journal name them, and the cause.
      - alert: SextantFinalityUnknown
        expr: max without(chain, phase) (sextant_phase{chain="parent"}) unless ignoring(rung) sextant_finality_height{rung="submitted"}
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: The state of the parent cannot be proven
          description: The relayer and top-down alerts cannot fire until it can. The journal has the cause.
  - name: sextant-node
    rules:
      - alert: SextantFork
        expr: sextant_phase{phase="forked"} == 1
        labels:
          severity: critical
        annotations:
          summary: Validators of the {{ $labels.chain }} signed two branches
          description: The node has stopped advancing. Get the evidence with sextant verify --attack-evidence.
      - alert: SextantTrustExpiring
        expr: sextant_trust_left_seconds < 3600 and sextant_tip_age_seconds > 600
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: Trust in the {{ $labels.chain }} has run out, or will within an hour
          description: Restore a source before it does. After that, restart with a new trust root.
      - alert: SextantNotVerifying
        expr: max without(phase) (sextant_phase{phase=~"starting|silent|failed|expired"}) == 1
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: The {{ $labels.chain }} is not being verified
          description: Its sources are silent or do not verify, or trust has expired. The journal has the cause.
      - alert: SextantSourceRefuted
        expr: sextant_sources{state="refuted"} > 0
        labels:
          severity: warning
        annotations:
          summary: A source of the {{ $labels.chain }} gave something false
          description: The source.refuted line of the journal names it, and what was wrong.
      - alert: SextantRecordingFails
        expr: sum without(event) (increase(ipc_tracing_errors[10m])) > 0
        labels:
          severity: warning
        annotations:
          summary: Events are not being recorded
          description: Check the disk and the permissions of the log folder. Verification is not affected.
