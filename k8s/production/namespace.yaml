apiVersion: v1
kind: Namespace
metadata:
  name: tillgate
  labels:
    pod-security.kubernetes.io/enforce: restricted
