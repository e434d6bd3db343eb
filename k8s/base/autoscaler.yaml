apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: tillgate
spec:
  scaleTargetRef:
    apiVersion: apps/v1
    kind: Deployment
    name: tillgate
  minReplicas: 2
  # Each replica may open 20 connections. Past this, raise max_connections or add PgBouncer.
  maxReplicas: 8
  metrics:
    - type: Resource
      resource:
        name: cpu
        target:
          type: Utilization
          averageUtilization: 70
  behavior:
    # A new JVM is busy compiling, which is no reason for yet another.
    scaleUp:
      stabilizationWindowSeconds: 60
    scaleDown:
      stabilizationWindowSeconds: 300
