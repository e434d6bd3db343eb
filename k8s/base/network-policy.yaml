apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: tillgate
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: tillgate
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - namespaceSelector:
            matchLabels:
              kubernetes.io/metadata.name: ingress
      ports:
        - port: http
    - from:
        - namespaceSelector:
            matchLabels:
              kubernetes.io/metadata.name: monitoring
      ports:
        - port: management
  egress:
    - to:
        - namespaceSelector:
            matchLabels:
              kubernetes.io/metadata.name: kube-system
      ports:
        - port: 53
          protocol: UDP
        - port: 53
          protocol: TCP
    - to:
        - podSelector:
            matchLabels:
              cnpg.io/cluster: tillgate-db
      ports:
        - port: 5432
    # Merchants, PSPs and mail: a second fence behind the gateway's own. Add whatever TILLGATE_EGRESS_ALLOW covers.
    - to:
        - ipBlock:
            cidr: 0.0.0.0/0
            except: [10.0.0.0/8, 100.64.0.0/10, 169.254.0.0/16, 172.16.0.0/12, 192.168.0.0/16]
        - ipBlock:
            cidr: 2000::/3
      ports:
        - protocol: TCP
