apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: tillgate
spec:
  maxUnavailable: 1
  # While the database is away no pod is ready, and that must not block draining a node.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/name: tillgate
