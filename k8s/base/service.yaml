# The management port is left out, so that no Ingress can expose it. Probes and Prometheus go to the pods.
apiVersion: v1
kind: Service
metadata:
  name: tillgate
spec:
  selector:
    app.kubernetes.io/name: tillgate
  ports:
    - name: http
      port: 80
      targetPort: http
