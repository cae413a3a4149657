# promtool test rules ops/alerts.test.yml
rule_files:
  - alerts.yml
evaluation_interval: 1m
tests:
  - name: a relayer stops, and is started again
    interval: 1m
    input_series:
      - series: sextant_diagnosis{kind="relayer-stopped"}
        values: 0x4 1x9 0x5
      - series: sextant_diagnosis{kind="top-down-stuck"}
        values: 0x20
    alert_rule_test:
      - { eval_time: 4m, alertname: SextantRelayerStopped, exp_alerts: [] }
      - { eval_time: 6m, alertname: SextantRelayerStopped, exp_alerts: [] }
      - eval_time: 8m
        alertname: SextantRelayerStopped
        exp_alerts:
          - exp_labels: { severity: critical, kind: relayer-stopped }
            exp_annotations:
              summary: Checkpoints are not reaching the parent
              description: Start a relayer, or check the balance of the one that ran. Nothing is lost meanwhile.
      - { eval_time: 8m, alertname: SextantTopDownStuck, exp_alerts: [] }
      - { eval_time: 16m, alertname: SextantRelayerStopped, exp_alerts: [] }
  - name: a short stall raises nothing, and a long one does
    interval: 1m
    input_series:
      - series: sextant_diagnosis{kind="top-down-stuck"}
        values: 0 1 0 0 1x5
    alert_rule_test:
      - { eval_time: 2m, alertname: SextantTopDownStuck, exp_alerts: [] }
      - eval_time: 7m
        alertname: SextantTopDownStuck
        exp_alerts:
          - exp_labels: { severity: critical, kind: top-down-stuck }
            exp_annotations:
              summary: Top-down finality is not moving
              description: Run sextant finality, which lists every cause that fits and what to do.
  - name: the parent goes silent
    interval: 1m
    input_series:
      - series: sextant_phase{chain="parent",phase="following"}
        values: 1x3 stale
      - series: sextant_phase{chain="parent",phase="silent"}
        values: _x4 1x20
      - series: sextant_finality_height{rung="submitted"}
        values: 10x3 stale
    alert_rule_test:
      - { eval_time: 3m, alertname: SextantFinalityUnknown, exp_alerts: [] }
      - eval_time: 12m
        alertname: SextantNotVerifying
        exp_alerts:
          - exp_labels: { severity: warning, chain: parent }
            exp_annotations:
              summary: The parent is not being verified
              description: Its sources are silent or do not verify, or trust has expired. The journal has the cause.
      - eval_time: 16m
        alertname: SextantFinalityUnknown
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: The state of the parent cannot be proven
              description: The relayer and top-down alerts cannot fire until it can. The journal has the cause.
  - name: checks stay unknown, for one reason and then another
    interval: 1m
    input_series:
      - series: sextant_checks_unknown{reason="evidence-stale"}
        values: _ 3x5 stale
      - series: sextant_checks_unknown{reason="sources-silent"}
        values: _x7 7x7 stale
      - series: sextant_checks_unknown{reason="parent-anchored"}
        values: 1x30
    alert_rule_test:
      - { eval_time: 10m, alertname: SextantChecksUnknown, exp_alerts: [] }
      - eval_time: 12m
        alertname: SextantChecksUnknown
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: Some health checks cannot be made
              description: Their alerts cannot fire meanwhile. The finality.unknown lines of the journal name them, and the cause.
      - { eval_time: 30m, alertname: SextantChecksUnknown, exp_alerts: [] }
  - name: a batch of five transfers, then six, then seven
    interval: 1m
    input_series:
      - series: sextant_waiting_batch_bytes
        values: 6208 7424 8640
    alert_rule_test:
      - { eval_time: 0m, alertname: SextantBatchFull, exp_alerts: [] }
      - eval_time: 1m
        alertname: SextantBatchFull
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: One more message would crash the subnet at its next checkpoint
              description: Hold back transfers in both directions until that checkpoint is made.
      - { eval_time: 2m, alertname: SextantBatchFull, exp_alerts: [] }
  - name: a fork fires at once
    interval: 1m
    input_series:
      - series: sextant_phase{chain="subnet",phase="forked"}
        values: _ 1x2
    alert_rule_test:
      - eval_time: 1m
        alertname: SextantFork
        exp_alerts:
          - exp_labels: { severity: critical, chain: subnet, phase: forked }
            exp_annotations:
              summary: Validators of the subnet signed two branches
              description: The node has stopped advancing. Get the evidence with sextant verify --attack-evidence.
