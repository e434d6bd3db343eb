# For the cluster's default controller. It must pass bodies of 1 MiB unchanged, and wait 30 s for the feed's long poll.
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  name: tillgate
spec:
  tls:
    - hosts: [tillgate.example.com]
      secretName: tillgate-tls
  rules:
    - host: tillgate.example.com
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service:
                name: tillgate
                port:
                  name: http
