# Where clients connect.
apiVersion: v1
kind: Service
metadata:
  name: schurvec
spec:
  selector:
    app.kubernetes.io/name: schurvec
  ports:
    - name: grpc
      port: 50051
      targetPort: grpc
    - name: api
      port: 8080
      targetPort: api
---
# Gives each replica a name in DNS.
apiVersion: v1
kind: Service
metadata:
  name: schurvec-replicas
spec:
  clusterIP: None
  publishNotReadyAddresses: true # The proxy checks readiness itself, sooner than DNS could tell it.
  selector:
    app.kubernetes.io/name: schurvec
  ports:
    - name: grpc
      port: 50051
      targetPort: grpc
    - name: api
      port: 8080
      targetPort: api
